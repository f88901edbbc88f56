"""Tables and studies, in and out."""
