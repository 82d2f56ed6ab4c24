"""The rate manual and the policy pages of a spec with [product]. Its kind's schedules say what they show."""
