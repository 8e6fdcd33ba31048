"""The run journal and the MLflow writer. Private to the distribution."""
