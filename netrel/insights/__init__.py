"""Why a network fails, how sure that is, and what to fix first."""
