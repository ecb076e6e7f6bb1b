namespace EegSearch.Training.Runtime;

/// <summary>
/// Settings of libtorch that TorchSharp does not offer. They are libtorch's own functions, called by
/// their C++ names.
/// </summary>
internal static unsafe class TorchSwitches
{
    private const string Context = "_ZN2at13globalContextEv";

    private static readonly Lazy<nint> _setGraphExecutorOptimize = new(() =>
        TorchLibraries.Export("_ZN5torch3jit24setGraphExecutorOptimizeEb")
    );

    public static bool AreAvailable => TorchLibraries.Export(Context) != 0;

    public static bool Deterministic
    {
        get =>
            (
                (delegate* unmanaged<nint, byte>)
                    TorchLibraries.Export("_ZNK2at7Context23deterministicAlgorithmsEv")
            )(Global) != 0;
        set
        {
            // The second flag would only warn of an operation that has no deterministic form.
            (
                (delegate* unmanaged<nint, byte, byte, void>)
                    TorchLibraries.Export("_ZN2at7Context26setDeterministicAlgorithmsEbb")
            )(Global, value ? (byte)1 : (byte)0, 0);
            Set("_ZN2at7Context21setDeterministicCuDNNEb", value);

            // Nothing reads memory before writing it, so filling it would only add a kernel for each tensor.
            Set("_ZN2at7Context39setDeterministicFillUninitializedMemoryEb", false);
        }
    }

    private static nint Global => ((delegate* unmanaged<nint>)TorchLibraries.Export(Context))();

    /// <summary>NNPACK would be tried next, and where oneDNN is unsafe it only prints warnings.</summary>
    public static void TurnOffOneDnn()
    {
        Set("_ZN2at7Context20setUserEnabledMkldnnEb", false);
        Set("_ZN2at7Context20setUserEnabledNNPACKEb", false);
    }

    /// <summary>
    /// For this thread. TorchScript would otherwise rewrite a graph after its first runs, and a trial that
    /// was resumed would round differently from one that was not.
    /// </summary>
    public static void TurnOffGraphOptimizer()
    {
        if (_setGraphExecutorOptimize.Value is not 0 and var function)
        {
            ((delegate* unmanaged<byte, void>)function)(0);
        }
    }

    private static void Set(string function, bool value) =>
        ((delegate* unmanaged<nint, byte, void>)TorchLibraries.Export(function))(
            Global,
            value ? (byte)1 : (byte)0
        );
}
