using System.Runtime.CompilerServices;
using EegSearch.Worker.Connection;

// Programs compiled against release 0.1.0 look for these types in this assembly.
[assembly: TypeForwardedTo(typeof(BlobClient))]
[assembly: TypeForwardedTo(typeof(ServerConnection))]
