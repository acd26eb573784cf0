"""From a class's answers, however they came, and the teacher's word, to each student's points."""
