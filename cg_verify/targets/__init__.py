"""Who is asked: programs, their routes, and the ways to call them. It returns answers, and knows no tolerance."""
