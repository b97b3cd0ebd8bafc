"""All that belongs to 1980: the printed tables, their replay, their errata and their numbering."""
