using System.IO.Compression;
using System.IO.Hashing;
using System.Text;
using System.Text.RegularExpressions;
using EegSearch.Shared.Input;

namespace EegSearch.Training.Networks.TorchScript;

/// <summary>
/// The zip file that <c>torch.jit.save</c> writes: a module's code as text, and its tensors. Reading it
/// here runs none of that code, and needs no libtorch.
/// </summary>
internal sealed partial class TorchScriptArchive
{
    public const int MaxBytes = 1 << 30;

    public const string HowToScript = "\n  torch.jit.save(torch.jit.script(net), \"net.pt\")";

    // By their names without the top folder, which is named after the file.
    private readonly SortedDictionary<string, byte[]> _records = new(StringComparer.Ordinal);

    /// <exception cref="InputException">The file is something else. The message says what, and how to mend it.</exception>
    public TorchScriptArchive(byte[] file)
    {
        try
        {
            using var zip = new ZipArchive(new MemoryStream(file), ZipArchiveMode.Read);
            if (zip.Entries.Sum(entry => (double)entry.Length) > MaxBytes)
            {
                throw new InputException(
                    $"The module is over the limit of {MaxBytes >> 30} GiB when unpacked."
                );
            }

            foreach (var entry in zip.Entries)
            {
                using var content = entry.Open();
                var bytes = _records[entry.FullName.Split('/', 2)[^1]] = new byte[entry.Length];
                content.ReadExactly(bytes);

                // ZipArchive does not check this itself. PyTorch can be told to write 0.
                if (entry.Crc32 != 0 && entry.Crc32 != Crc32.HashToUInt32(bytes))
                {
                    throw new InvalidDataException();
                }
            }
        }
        catch (Exception damage) when (damage is InvalidDataException or EndOfStreamException)
        {
            throw new InputException(
                file switch
                {
                    [0x80, <= 5, ..] =>
                        $"This is a pickle, which only Python can load. Load the network in Python, and save it as TorchScript:{HowToScript}",
                    [(byte)'P', (byte)'K', ..] => "The file is cut short or damaged. Save or copy it again.",
                    _ => $"This is not a TorchScript file. Save the network with:{HowToScript}",
                }
            );
        }

        if (!_records.ContainsKey("constants.pkl") || !_records.ContainsKey("data.pkl"))
        {
            throw new InputException(WhatElse());
        }
    }

    private IEnumerable<string> Code =>
        _records
            .Where(record => record.Key.EndsWith(".py", StringComparison.Ordinal))
            .Select(record => Encoding.UTF8.GetString(record.Value));

    /// <summary>Tracing records the mode that the module was in, where scripting keeps the choice.</summary>
    public bool HasStuckDropout => Code.Any(StuckDropout().IsMatch);

    public bool HasStuckBatchNorm => Code.Any(StuckBatchNorm().IsMatch);

    /// <summary>
    /// The module without its debugging records, which hold its author's source and paths. Saving one module
    /// twice then gives the same bytes, whatever the files are called.
    /// </summary>
    public byte[] ToBytes()
    {
        using var file = new MemoryStream();
        using (var zip = new ZipArchive(file, ZipArchiveMode.Create))
        {
            foreach (
                var (name, content) in _records.Where(record =>
                    !record.Key.EndsWith("debug_pkl", StringComparison.Ordinal)
                    && record.Key != ".data/serialization_id"
                )
            )
            {
                var entry = zip.CreateEntry($"module/{name}", CompressionLevel.NoCompression);
                entry.LastWriteTime = new DateTimeOffset(1980, 1, 1, 0, 0, 0, TimeSpan.Zero);
                entry.ExternalAttributes = 0;
                using var stream = entry.Open();
                stream.Write(
                    name.EndsWith(".py", StringComparison.Ordinal) ? WithSortedConstants(content) : content
                );
            }
        }

        return file.ToArray();
    }

    /// <summary>Gives the top module a new <c>forward</c>, and keeps its old one under another name.</summary>
    public void ReplaceForward(string oldName, string argument, IEnumerable<string> body)
    {
        var top = FirstClass().Match(Encoding.UTF8.GetString(_records["data.pkl"]));
        var (module, name) = (top.Groups[1].Value, top.Groups[2].Value);
        var path = $"code/{module.Replace('.', '/')}.py";
        var forward =
            $"  def forward(self: {module}.{name},\n    {argument}: Tensor) -> Tensor:\n{string.Concat(body.Select(line => $"    {line}\n"))}";
        var code = Regex.Replace(
            Encoding.UTF8.GetString(_records[path]),
            $@"(?m)^class {Regex.Escape(name)}\(Module\):\n(?: .*\n)*",
            own =>
                own.Value.Replace("  def forward(", $"  def {oldName}(", StringComparison.Ordinal)
                    .Replace("(self).forward(", $"(self).{oldName}(", StringComparison.Ordinal) + forward
        );
        _records[path] = Encoding.UTF8.GetBytes(code);
    }

    // Python lists a class's constants in another order in every process.
    private static byte[] WithSortedConstants(byte[] code) =>
        Encoding.UTF8.GetBytes(
            Constants()
                .Replace(Encoding.UTF8.GetString(code), lines =>
                    string.Concat(
                        lines.Groups[1].Captures.Select(line => line.Value).Order(StringComparer.Ordinal)
                    )
                )
        );

    private string WhatElse()
    {
        if (
            _records.ContainsKey("archive_format") || _records.ContainsKey("serialized_exported_program.json")
        )
        {
            return $"This is a torch.export file, which libtorch cannot train. Save the network itself as TorchScript:{HowToScript}";
        }

        if (!_records.TryGetValue("data.pkl", out var pickle))
        {
            return $"This is not a TorchScript file. Save the network with:{HowToScript}";
        }

        var first = FirstClass().Match(Encoding.UTF8.GetString(pickle)).Groups[1].Value;
        return first is "" or "collections" or "torch._utils"
            ? $"This is a state_dict, which has the weights but not the network. Put them together:\n  net.load_state_dict(torch.load(\"weights.pt\")){HowToScript}"
            : $"This is a pickle from torch.save, which only Python can load. Save it as TorchScript:\n  net = torch.load(\"old.pt\", weights_only=False){HowToScript}";
    }

    [GeneratedRegex(@"(?m)^(  \w+ : Final\[.*\n)+")]
    private static partial Regex Constants();

    // A pickle names a class by the opcode 'c' and two lines.
    [GeneratedRegex(@"c([A-Za-z_][\w.]*)\n(\w+)\n")]
    private static partial Regex FirstClass();

    [GeneratedRegex(@"torch\.\w*dropout_?\(.*, (?!0\.,)[0-9][0-9.e-]*, (?:True|False)\)")]
    private static partial Regex StuckDropout();

    [GeneratedRegex(@"torch\.batch_norm\(.*, False, [0-9]")]
    private static partial Regex StuckBatchNorm();
}
