"""The record of what pakake wrote in a results folder, and who may write there."""
