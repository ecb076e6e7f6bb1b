namespace EegSearch.Shared.Steps;

/// <summary>
/// What can do a trial's arithmetic. Engines round differently, and draw different random numbers on a GPU, so
/// every result says which engine it came from.
/// </summary>
internal static class EngineNames
{
    /// <summary>Our own kernels for networks, on a CPU.</summary>
    public const string Vector = "vector";

    public const string LibtorchCpu = "libtorch-cpu";

    public const string LibtorchCuda = "libtorch-cuda";

    /// <summary>Our own code for models that are not networks. It runs on the CPU, whatever the device.</summary>
    public const string Classical = "classical";
}
