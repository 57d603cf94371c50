"""Raw records: placed in areas, cleaned, and grouped under the rule of five."""
