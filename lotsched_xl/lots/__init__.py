"""What one lot takes and costs. It knows nothing of lines or of limits."""
