"""Rule packs: their language, the shipped ones, and the facts that select their rows."""
