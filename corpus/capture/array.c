/* clear */
const uint8_t out[4] = {0x06, 0, 0227, '['};
