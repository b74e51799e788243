"""What the tests share. Import it as `support`."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
