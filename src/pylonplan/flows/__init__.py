"""One Prefect flow per stage, the pipeline that chains them, and the command line."""
