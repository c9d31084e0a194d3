"""The feature language: parse, differentiate, prove polyconvexity, compile."""
