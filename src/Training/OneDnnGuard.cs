using System.Diagnostics;
using System.Runtime.InteropServices;
using EegSearch.Shared.Input;
using static TorchSharp.torch;

namespace EegSearch.Training;

/// <summary>
/// On virtual machines that hide the CPU's cache sizes, libtorch's oneDNN drops data when it reorders tensors, and
/// convolutions silently give wrong outputs and gradients. Where a known sum comes out wrong, it is switched off.
/// </summary>
internal static class OneDnnGuard
{
    private static readonly Lazy<bool> _switchedOff = new(SwitchOffIfWrong);

    /// <summary>Call before the first convolution on a CPU. True where oneDNN had to be switched off.</summary>
    public static bool Ensure() => _switchedOff.Value;

    private static bool SwitchOffIfWrong()
    {
        if (ConvolvesCorrectly())
        {
            return false;
        }

        SwitchOff();
        return ConvolvesCorrectly()
            ? true
            : throw new ServiceException(
                "libtorch computes convolutions wrongly on this machine. If it is a virtual one, have it pass on the host CPU's cache sizes.");
    }

    // With all ones, each input's gradient is the number of filters. The sizes are ones that oneDNN has to pad.
    private static bool ConvolvesCorrectly()
    {
        const int Filters = 8;
        using var scope = NewDisposeScope();
        using var gradients = enable_grad(true);
        var input = ones(2, 3, 1, 5, requires_grad: true);
        var output = nn.functional.conv2d(input, ones(Filters, 3, 1, 5));
        return autograd.grad([output], [input], [ones_like(output)])[0].data<float>().ToArray().All(slope => slope == Filters);
    }

    // TorchSharp has no torch.backends.mkldnn, so these are libtorch's own functions, by their C++ names. NNPACK would be
    // tried next, and on such a machine only prints warnings.
    private static unsafe void SwitchOff()
    {
        using var process = Process.GetCurrentProcess();
        var path = process.Modules.Cast<ProcessModule>().FirstOrDefault(module => module.ModuleName == "libtorch_cpu.so")?.FileName;
        if (path is null || !NativeLibrary.TryLoad(path, out var library) || !NativeLibrary.TryGetExport(library, "_ZN2at13globalContextEv", out var context))
        {
            return;
        }

        foreach (var name in new[] { "_ZN2at7Context20setUserEnabledMkldnnEb", "_ZN2at7Context20setUserEnabledNNPACKEb" })
        {
            if (NativeLibrary.TryGetExport(library, name, out var enable))
            {
                ((delegate* unmanaged<nint, byte, void>)enable)(((delegate* unmanaged<nint>)context)(), 0);
            }
        }
    }
}
