"""From a typed table and keywords to cases."""
