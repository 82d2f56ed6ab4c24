"""The rate manual and the policy pages. With [product], the schedules of its kind say what they show."""
