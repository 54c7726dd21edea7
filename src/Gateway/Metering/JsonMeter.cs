using System.Buffers;

namespace Minter.Gateway.Metering;

/// <summary>Meters JSON. A stream goes on to the caller event by event, and a plain reply is kept until it ends or is too long.</summary>
internal sealed class JsonMeter(JsonReply facts) : ReplyMeter
{
    private readonly JsonWatcher _json = new(facts);
    private byte[] _kept = [];
    private int _keptLength;
    private int _readyLength;
    private bool? _isStream;

    private Line _line;
    private int _matched;
    private int _doneMatched;
    private bool _afterCarriageReturn;
    private bool _hasData;
    private bool _droppedLastEvent;

    private enum Line
    {
        Start,
        FieldName,
        Data,
        Other,
    }

    /// <summary>Told from the first byte, since providers mislabel their replies.</summary>
    public override bool IsStream => _isStream == true;

    public override bool IsWhole => IsStream ? !_hasData : _json.IsComplete;

    public override ReadOnlyMemory<byte> Ready => _kept.AsMemory(0, _readyLength);

    public override void Feed(ReadOnlySpan<byte> bytes)
    {
        Length += bytes.Length;
        if (_isStream is null && bytes.IndexOfAnyExcept(" \t\r\n\uFEFF"u8) is var first)
        {
            var blank = first < 0 ? bytes.Length : first;
            Keep(bytes[..blank]);
            bytes = bytes[blank..];
            _isStream = bytes.IsEmpty ? null : bytes[0] is not ((byte)'{' or (byte)'[');
            IsFiller = bytes.IsEmpty || bytes[0] == ':';
        }

        if (IsStream)
        {
            FeedEvents(bytes);
        }
        else
        {
            Keep(bytes);
            _json.Feed(bytes);
        }

        if (IsMidway || _keptLength - _readyLength > MaxKeptBytes)
        {
            IsMidway = true;
            _readyLength = _keptLength;
        }
    }

    public override void End()
    {
        if (!IsStream || (_hasData && (_json.IsComplete || _doneMatched == "[DONE]".Length)))
        {
            EndEvent();
        }

        _readyLength = _keptLength;
    }

    public override void Advance()
    {
        _kept.AsSpan(_readyLength.._keptLength).CopyTo(_kept);
        _keptLength -= _readyLength;
        _readyLength = 0;
        if (_keptLength == 0)
        {
            Dispose();
        }
    }

    public override void Dispose()
    {
        if (_kept.Length > 0)
        {
            ArrayPool<byte>.Shared.Return(_kept);
        }

        _kept = [];
        _keptLength = 0;
        _readyLength = 0;
    }

    private void FeedEvents(ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            var length = bytes.IndexOfAny((byte)'\r', (byte)'\n');
            if (length == 0)
            {
                EndLine(bytes[..1]);
                bytes = bytes[1..];
                continue;
            }

            var piece = length < 0 ? bytes : bytes[..length];
            _afterCarriageReturn = false;
            _droppedLastEvent = false;
            Keep(piece);
            ReadLine(piece);
            bytes = bytes[piece.Length..];
        }
    }

    private void ReadLine(ReadOnlySpan<byte> piece)
    {
        for (; _line is Line.Start or Line.FieldName && !piece.IsEmpty; piece = piece[1..])
        {
            _line =
                piece[0] != "data:"u8[_matched++] ? Line.Other
                : _matched == "data:".Length ? Line.Data
                : Line.FieldName;
        }

        if (_line == Line.Data)
        {
            _hasData = true;
            _json.Feed(piece);
            for (; _doneMatched is >= 0 and < 6 && !piece.IsEmpty; piece = piece[1..])
            {
                _doneMatched =
                    piece[0] == "[DONE]"u8[_doneMatched] ? _doneMatched + 1
                    : piece[0] == ' ' ? _doneMatched
                    : -1;
            }
        }
    }

    private void EndLine(ReadOnlySpan<byte> ending)
    {
        var completesCrLf = _afterCarriageReturn && ending[0] == '\n';
        _afterCarriageReturn = ending[0] == '\r';
        if (completesCrLf)
        {
            // It shares the fate of the carriage return before it.
            var wasReady = _readyLength == _keptLength;
            Keep(_droppedLastEvent ? [] : ending);
            _readyLength = wasReady ? _keptLength : _readyLength;
            return;
        }

        Keep(ending);
        _droppedLastEvent = false;
        if (_line == Line.Start)
        {
            EndEvent();
        }
        else if (_line == Line.Other && !_hasData && _kept[_readyLength] == ':')
        {
            // A comment keeps the caller's connection alive, so it does not wait for an event.
            _readyLength = _keptLength;
        }

        _line = Line.Start;
        _matched = 0;
    }

    private void EndEvent()
    {
        var passes = true;
        HasDocument |= _json.IsComplete;
        if (_doneMatched == "[DONE]".Length)
        {
            facts.EndStream();
        }
        else if (_json.IsComplete)
        {
            passes = facts.EndDocument(IsStream);
        }

        _droppedLastEvent = !passes && !IsMidway;
        _keptLength = _droppedLastEvent ? _readyLength : _keptLength;
        _readyLength = _keptLength;
        if (IsStream)
        {
            _hasData = false;
            _doneMatched = 0;
            IsMidway = false;
            _json.Reset();
        }
    }

    private void Keep(ReadOnlySpan<byte> bytes)
    {
        if (_keptLength + bytes.Length > _kept.Length)
        {
            var larger = ArrayPool<byte>.Shared.Rent(Math.Max(1024, _keptLength + bytes.Length));
            var keptLength = _keptLength;
            var readyLength = _readyLength;
            _kept.AsSpan(0, keptLength).CopyTo(larger);
            Dispose();
            _kept = larger;
            _keptLength = keptLength;
            _readyLength = readyLength;
        }

        bytes.CopyTo(_kept.AsSpan(_keptLength));
        _keptLength += bytes.Length;
    }
}
