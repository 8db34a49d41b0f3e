"""Work and rework with limited deterioration (Inderfurth, Janiak, Kovalyov and Werner 2006)."""
