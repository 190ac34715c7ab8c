"""The web page that shows how campaigns are doing. It only reads stores."""
