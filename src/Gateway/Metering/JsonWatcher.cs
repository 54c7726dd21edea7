using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;

namespace Minter.Gateway.Metering;

/// <summary>
/// Follows JSON as it passes, in pieces of any size, and reports the watched values. It keeps no token whole, which
/// <c>Utf8JsonReader</c> would have to: one image in a reply is a string of many megabytes. It checks no syntax.
/// </summary>
internal sealed class JsonWatcher(JsonReply facts)
{
    private const int MaxCapturedBytes = 16 * 1024;

    /// <summary>The longest watched name, with every letter escaped.</summary>
    private const int MaxNameBytes = 108;

    private static readonly SearchValues<byte> Structure = SearchValues.Create("\"{}[]"u8);

    private Containers _watched;
    private Name _name;
    private int _nameLength;
    private int _depth;

    /// <summary>How many of the open containers are watched. Below those, only brackets and strings matter.</summary>
    private int _watchedDepth;
    private Watch? _next = facts.Places;
    private bool _expectsName;
    private bool _inString;
    private bool _inName;
    private bool _escaped;

    private byte[] _captured = [];
    private int _capturedLength;
    private int _captureDepth;
    private Mark _capturing;

    /// <summary>Whether a top-level object or array has been read to its end.</summary>
    public bool IsComplete { get; private set; }

    public void Reset()
    {
        _depth = 0;
        _watchedDepth = 0;
        _next = facts.Places;
        _capturing = Mark.None;
        _expectsName = _inString = _inName = _escaped = IsComplete = false;
    }

    public void Feed(ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            bytes = bytes[(_inString ? ReadString(bytes) : ReadStructure(bytes))..];
        }
    }

    private static ReadOnlySpan<byte> Unescaped(ReadOnlySpan<byte> name) =>
        name.Contains((byte)'\\')
            ? Encoding.UTF8.GetBytes(JsonReply.TextOf([(byte)'"', .. name, (byte)'"']) ?? "")
            : name;

    private int ReadString(ReadOnlySpan<byte> bytes)
    {
        var stop = _escaped ? 0 : bytes.IndexOfAny((byte)'"', (byte)'\\');
        var used = stop < 0 ? bytes.Length : stop + 1;
        var ends = !_escaped && stop >= 0 && bytes[stop] == '"';
        _escaped = !_escaped && stop >= 0 && !ends;
        Capture(bytes[..used]);
        if (_inName)
        {
            var piece = bytes[..(ends ? stop : used)];
            _nameLength =
                _nameLength <= MaxNameBytes && piece.TryCopyTo(_name[_nameLength..])
                    ? _nameLength + piece.Length
                    : MaxNameBytes + 1;
            _next = ends
                ? _watched[_depth - 1]
                    .Node.Member(_nameLength <= MaxNameBytes ? Unescaped(_name[.._nameLength]) : default)
                : null;
        }

        if (ends)
        {
            _inString = _inName = false;
            EndValue();
        }

        return used;
    }

    private int ReadStructure(ReadOnlySpan<byte> bytes)
    {
        var skipped = _depth == _watchedDepth ? 0 : bytes.IndexOfAny(Structure);
        if (skipped != 0)
        {
            skipped = skipped < 0 ? bytes.Length : skipped;
            Capture(bytes[..skipped]);
            return skipped;
        }

        switch (bytes[0])
        {
            case (byte)' ' or (byte)'\t' or (byte)'\r' or (byte)'\n' or (byte)':':
                break;
            case (byte)',':
                EndValue();
                ExpectMember();
                break;
            case (byte)'"' when _expectsName:
                _inString = true;
                _inName = true;
                _expectsName = false;
                _nameLength = 0;
                break;
            case (byte)'}' or (byte)']':
                EndValue();
                Capture(bytes[..1]);
                Close();
                break;
            default:
                BeginValue(bytes[0]);
                Capture(bytes[..1]);
                break;
        }

        return 1;
    }

    private void BeginValue(byte first)
    {
        var node = _next;
        var opens = first is (byte)'{' or (byte)'[';
        _next = null;
        _expectsName = false;
        _inString = first == '"';
        if (
            node is { Mark: not Mark.None }
            && (opens || _inString || node.Mark is Mark.Cost or Mark.Seconds)
            && facts.Begin(node.Mark)
            && !node.HasChildren
        )
        {
            _capturing = node.Mark;
            _captureDepth = _depth;
            _capturedLength = 0;
        }

        if (opens)
        {
            _depth++;
            IsComplete = false;
            if (node is { HasChildren: true })
            {
                _watched[_watchedDepth++] = (node, first == '[');
                ExpectMember();
            }
        }
    }

    private void ExpectMember()
    {
        if (_depth > 0)
        {
            var (node, isArray) = _watched[_depth - 1];
            _next = isArray ? node.Element : null;
            _expectsName = !isArray;
        }
    }

    private void Close()
    {
        _depth = Math.Max(0, _depth - 1);
        _watchedDepth = Math.Min(_watchedDepth, _depth);
        _expectsName = false;
        IsComplete = _depth == 0;
        _next = IsComplete ? facts.Places : null;
        EndValue();
    }

    private void EndValue()
    {
        if (_capturing != Mark.None && _depth == _captureDepth)
        {
            facts.Take(_capturing, _captured.AsSpan(0, _capturedLength));
            _capturing = Mark.None;
        }
    }

    /// <summary>A value that is too long is cut off, and then does not parse.</summary>
    private void Capture(ReadOnlySpan<byte> bytes)
    {
        if (_capturing == Mark.None)
        {
            return;
        }

        bytes = bytes[..Math.Min(bytes.Length, MaxCapturedBytes - _capturedLength)];
        if (_capturedLength + bytes.Length > _captured.Length)
        {
            Array.Resize(ref _captured, Math.Max(256, (_capturedLength + bytes.Length) * 2));
        }

        bytes.CopyTo(_captured.AsSpan(_capturedLength));
        _capturedLength += bytes.Length;
    }

    /// <summary>As deep as the deepest watched path.</summary>
    [InlineArray(5)]
    private struct Containers
    {
        private (Watch Node, bool IsArray) _first;
    }

    [InlineArray(MaxNameBytes)]
    private struct Name
    {
        private byte _first;
    }
}
