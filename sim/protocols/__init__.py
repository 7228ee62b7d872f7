"""The built-in protocols, the parts that they are made of, and the loading of users' own."""
