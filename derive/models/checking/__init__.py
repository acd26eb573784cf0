"""What a topic's files must be, whoever wrote them. Every refusal names the file, the key and the way out."""
