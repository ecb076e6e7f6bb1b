using System.Runtime.Intrinsics.X86;
using EegSearch.Shared.Input;

namespace EegSearch.Training.Runtime;

/// <summary>
/// On virtual machines that hide the CPU's cache sizes, libtorch's oneDNN drops data when it reorders tensors, and
/// convolutions and LSTMs are silently wrong. Which shapes it gets wrong depends on the threads, so no test computation can
/// prove it safe. oneDNN is therefore switched off wherever the sizes are hidden.
/// </summary>
internal static class OneDnnGuard
{
    private const int IntelCaches = 4;
    private const int AmdCaches = unchecked((int)0x8000001D);

    // "Auth", of AuthenticAMD.
    private const int AmdVendor = 0x68747541;

    /// <summary>The first cache that the CPU describes has type 0, which means that there is none.</summary>
    private static bool CachesAreHidden =>
        X86Base.IsSupported
        && (X86Base.CpuId(X86Base.CpuId(0, 0).Ebx == AmdVendor ? AmdCaches : IntelCaches, 0).Eax & 0x1F) == 0;

    /// <summary>Call once libtorch is loaded.</summary>
    public static void Apply()
    {
        if (!CachesAreHidden)
        {
            return;
        }

        if (!TorchSwitches.AreAvailable)
        {
            throw new ServiceException(
                "This virtual machine hides its CPU's cache sizes, so libtorch would compute wrongly. Have it pass on the host's CPU model."
            );
        }

        TorchSwitches.TurnOffOneDnn();
    }
}
