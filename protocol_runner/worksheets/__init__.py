"""Empty workbooks for an analyst to fill in, laid out as the protocol will read them."""
