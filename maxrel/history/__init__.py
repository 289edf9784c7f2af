"""From a log of replacements to the intervals for which each part was in place."""
