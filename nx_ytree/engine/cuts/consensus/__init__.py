"""The consensus under the displacement or the footrule."""
