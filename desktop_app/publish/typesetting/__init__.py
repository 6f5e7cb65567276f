"""From blocks to pages, as PDF or DOCX."""
