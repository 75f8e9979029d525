/* netCDF-C is not thread-safe, and a sweep runs cases side by side: hold this around every call.
 * A thread may take it more than once. */
#ifndef TRAPEZE_IO_NETCDF_LOCK_H
#define TRAPEZE_IO_NETCDF_LOCK_H

void netcdf_lock(void);
void netcdf_unlock(void);

#endif
