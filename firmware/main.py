# rasterbench: starts the video at power-up.
from rb.app import run

run()
