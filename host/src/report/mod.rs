//! HTML reports, with their maps and plots.
