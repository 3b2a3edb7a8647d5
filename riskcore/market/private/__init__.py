"""The accrual, payments and prices of debentures, CDBs, swaps and repos."""
