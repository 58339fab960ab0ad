"""What every layer needs: errors, the time limit, files and parallel work."""
