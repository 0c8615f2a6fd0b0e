"""The steps of an inspection, which `services.inspect` puts together."""
