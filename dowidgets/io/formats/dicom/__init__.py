"""DICOM: files to planes, planes to series, and what is kept back about the patients."""
