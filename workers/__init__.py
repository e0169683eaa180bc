"""Jobs: their Redis record, the workers that solve them and their webhooks. Internal."""
