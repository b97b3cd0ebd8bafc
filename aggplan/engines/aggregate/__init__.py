"""The engine for one product: it tunes the policies, and simulates them on many paths at once."""
