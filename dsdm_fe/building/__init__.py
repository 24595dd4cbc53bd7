"""What the engineer wrote: schema, units, reading and geometric sense."""
