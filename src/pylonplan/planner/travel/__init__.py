"""Providers, the store of crawled times, the matrix and its calibration."""
