"""The entropy of a system's elements, and a provision for their failures."""
