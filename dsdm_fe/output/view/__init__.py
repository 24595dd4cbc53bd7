"""3D pictures: a Grid becomes a Scene, which PyVista or matplotlib draws."""
