using System.Runtime.InteropServices;
using EegSearch.Training;
using EegSearch.Training.Runtime;

namespace EegSearch.Tests;

/// <summary>
/// Lists the operations that libtorch really runs on this thread, through the hook that its own profiler
/// uses.
/// </summary>
internal sealed unsafe class OperationRecorder : IDisposable
{
    // These only allocate or describe memory, unless they have to copy.
    private static readonly HashSet<string> _views =
    [
        .. (
            "empty empty_like empty_strided view reshape _reshape_alias _unsafe_view flatten unflatten narrow slice select squeeze unsqueeze t transpose "
            + "permute expand as_strided unfold detach alias to contiguous split unbind view_as expand_as"
        )
            .Split(' ')
            .Select(name => $"aten::{name}"),
    ];

    [ThreadStatic]
    private static OperationRecorder? _current;

    private readonly ulong _handle;
    private readonly Stack<bool> _isCounted = [];

    public OperationRecorder()
    {
        TorchRuntime.Load();
        _current = this;
        var callback = new Callback
        {
            Start = &Started,
            End = &Ended,
            Sampling = 1,
            RecordsFunctions = 1,
        };
        _handle = (
            (delegate* unmanaged<Callback, ulong>)
                TorchLibraries.Export("_ZN2at22addThreadLocalCallbackENS_22RecordFunctionCallbackE")
        )(callback);
    }

    /// <summary>Every operation, also those that others call.</summary>
    public HashSet<string> Names { get; } = [];

    /// <summary>
    /// The outermost operations that compute or copy. On a GPU each launches a kernel, or a few.
    /// </summary>
    public List<string> Launches { get; } = [];

    public void Dispose() =>
        ((delegate* unmanaged<ulong, void>)TorchLibraries.Export("_ZN2at14removeCallbackEm"))(_handle);

    // C++ returns the empty unique_ptr through a hidden first argument.
    [UnmanagedCallersOnly]
    private static nint* Started(nint* context, nint function)
    {
        var (recorder, name) = (
            _current!,
            new string(
                ((delegate* unmanaged<nint, sbyte*>)TorchLibraries.Export("_ZNK2at14RecordFunction4nameEv"))(
                    function
                )
            )
        );
        var inside = recorder._isCounted.TryPeek(out var counted) && counted;
        var launches =
            !inside && name.StartsWith("aten::", StringComparison.Ordinal) && !_views.Contains(name);
        recorder.Names.Add(name);
        recorder.Launches.AddRange(launches ? [name] : []);
        recorder._isCounted.Push(inside || launches);
        *context = 0;
        return context;
    }

    [UnmanagedCallersOnly]
    private static void Ended(nint function, nint context) => _current!._isCounted.Pop();

    // at::RecordFunctionCallback. Its first scope is that of operations, and its other flags stay false.
    [StructLayout(LayoutKind.Sequential, Size = 40)]
    private struct Callback
    {
        public delegate* unmanaged<nint*, nint, nint*> Start;
        public delegate* unmanaged<nint, nint, void> End;
        public double Sampling;
        public byte RecordsFunctions;
    }
}
