"""Binary decision diagrams, to which every layout is brought, and what is computed from them."""
