# riskcore on Airflow's CeleryExecutor. See docs/airflow.md.
#
#   (umask 077; printf '%s=%s\n' POSTGRES_PASSWORD "$(openssl rand -hex 24)" \
#                                REDIS_PASSWORD "$(openssl rand -hex 24)" > .env)
#   docker compose up --build --detach --scale worker=4
name: riskcore

# Docker keeps a container's output for ever, unless it is given a limit.
x-logging: &logging
  driver: json-file
  options: { max-size: 20m, max-file: "2" }

x-riskcore: &riskcore
  build: .
  logging: *logging
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 1m
  # The settings, the inbox, the reports, the tasks' logs and Airflow's generated keys.
  volumes: ["home:/var/lib/riskcore"]
  environment:
    RISKCORE_DATABASE_URL: "postgresql://riskcore:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/riskcore"
    AIRFLOW__CELERY__BROKER_URL: &broker "redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379/0"
    CELERY_BROKER_URL: *broker
    AIRFLOW__CELERY__WORKER_CONCURRENCY: "${WORKER_CONCURRENCY:-2}"
    AIRFLOW__CORE__EXECUTOR: CeleryExecutor
    AIRFLOW__CORE__PARALLELISM: "128"
    AIRFLOW__CORE__EXECUTION_API_SERVER_URL: "http://api-server:8080/execution/"
    AIRFLOW__API__BASE_URL: "http://127.0.0.1:${AIRFLOW_PORT:-8080}"
  depends_on: &migrated
    migrate: { condition: service_completed_successfully }
    redis: { condition: service_healthy }

x-health: &health
  interval: 60s
  timeout: 45s
  retries: 3
  start_period: 2m

services:
  postgres:
    image: postgres:18
    user: postgres
    logging: *logging
    restart: unless-stopped
    command: [postgres, -c, max_connections=400, -c, shared_buffers=512MB, -c, work_mem=32MB]
    shm_size: 1gb
    environment:
      POSTGRES_USER: riskcore
      POSTGRES_PASSWORD: "${POSTGRES_PASSWORD:?set it in .env}"
    ports: ["127.0.0.1:${POSTGRES_PORT:-5432}:5432"]
    volumes: ["postgres:/var/lib/postgresql"]
    healthcheck:
      # Over TCP, because the server that initialises a new volume listens only on its socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=riskcore]
      interval: 5s
      retries: 24

  redis:
    image: redis:7.2
    user: redis
    logging: *logging
    restart: unless-stopped
    # The password goes in on standard input, where no process list shows it.
    command:
      - sh
      - -c
      - |
        exec redis-server - <<END
        requirepass $$REDISCLI_AUTH
        appendonly yes
        END
    environment:
      REDISCLI_AUTH: "${REDIS_PASSWORD:?set it in .env}"
    volumes: ["redis:/data"]
    healthcheck:
      test: [CMD-SHELL, "redis-cli ping | grep -q PONG"]
      interval: 5s
      retries: 24

  # Migrates riskcore's database, then creates and migrates Airflow's.
  migrate:
    <<: *riskcore
    command: [riskcore, airflow, --, db, migrate]
    restart: "no"
    depends_on:
      postgres: { condition: service_healthy }

  api-server:
    <<: *riskcore
    command: [riskcore, airflow, --, api-server, --host, 0.0.0.0, --port, "8080"]
    ports: ["127.0.0.1:${AIRFLOW_PORT:-8080}:8080"]
    healthcheck:
      <<: *health
      test:
        - CMD
        - python
        - -c
        - "import httpx; httpx.get('http://127.0.0.1:8080/api/v2/version', trust_env=False).raise_for_status()"

  dag-processor:
    <<: *riskcore
    command: [riskcore, airflow, --, dag-processor]
    healthcheck:
      <<: *health
      test: [CMD, riskcore, airflow, --, jobs, check, --job-type, DagProcessorJob, --local]

  scheduler:
    <<: *riskcore
    command: [riskcore, airflow, --, scheduler, --skip-serve-logs]
    healthcheck:
      <<: *health
      test: [CMD, riskcore, airflow, --, jobs, check, --job-type, SchedulerJob, --local]

  worker:
    <<: *riskcore
    # Its own pid file, since the home is shared.
    command: [riskcore, airflow, --, celery, worker, --skip-serve-logs, --pid, /tmp/worker.pid]
    deploy:
      replicas: 2
    depends_on:
      <<: *migrated
      api-server: { condition: service_healthy }
    healthcheck:
      <<: *health
      test: [CMD-SHELL, "celery inspect ping --timeout 20 --destination celery@$$HOSTNAME"]

volumes:
  home:
  postgres:
  redis:
