"""Policy files: CSV, Excel and Parquet in and out, the audit, and the cluster adapter."""
