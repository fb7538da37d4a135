"""Running fits wherever joblib's active back end says."""
