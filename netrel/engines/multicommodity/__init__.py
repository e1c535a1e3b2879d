"""Multicommodity flow by column generation: how much traffic one failure state can carry."""
