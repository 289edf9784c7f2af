"""Life results as sentences, tables and charts."""
