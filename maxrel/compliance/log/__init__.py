"""From a log of replacements to evidence on the mean life of the parts."""
