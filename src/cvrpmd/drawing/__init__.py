"""The words in which an algorithm says how it is drawn. No plotting library is loaded here."""
