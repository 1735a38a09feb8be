"""The entry points. Each checks its arguments, and passes values on."""
