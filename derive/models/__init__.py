"""The one format in which a model is written, whether it is built in or a teacher's. `docs/topics.md` describes it."""
