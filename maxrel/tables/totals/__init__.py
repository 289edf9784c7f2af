"""Rows that sum up other rows, known by their words and by their arithmetic."""
