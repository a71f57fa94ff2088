/* Another name for MocaAPI.h. */
#include "MocaAPI.h"
