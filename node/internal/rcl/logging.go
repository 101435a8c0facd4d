//go:build ros

package rcl

// #include "shim.h"
import "C"

import (
	"os"
	"slices"
	"strings"
	"time"
	"unsafe"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/tokenfleet/tokenfleet/node/internal/msg"
)

type logMessage struct {
	Stamp                     msg.Time
	Level                     uint8
	Name, Msg, File, Function string
	Line                      uint32
}

func (logMessage) ROSType() string { return "rcl_interfaces/msg/Log" }

// Logger writes to standard error and /rosout, at the level that --log-level gives.
func (n *Node) Logger() *zap.Logger { return n.logger }

func (n *Node) startLogger(args []string) error {
	name := C.GoString(C.rcl_node_get_logger_name(n.node))
	level, err := n.logLevel(name)
	if err != nil {
		return err
	}
	format := zap.NewDevelopmentEncoderConfig()
	format.CallerKey, format.StacktraceKey, format.ConsoleSeparator = "", "", " "
	core := zapcore.NewCore(zapcore.NewConsoleEncoder(format), zapcore.Lock(os.Stderr), level)
	if !slices.Contains(args, "--disable-rosout-logs") {
		publisher, err := NewPublisher[logMessage](n, "/rosout", Latched(1000))
		if err != nil {
			return err
		}
		text := zapcore.NewConsoleEncoder(zapcore.EncoderConfig{
			MessageKey: "M", ConsoleSeparator: " ", EncodeDuration: zapcore.StringDurationEncoder,
		})
		core = zapcore.NewTee(core, &rosout{level, text, publisher})
	}
	// Sampling keeps a fault that repeats with every message from flooding the log.
	n.logger = zap.New(zapcore.NewSamplerWithOptions(core, time.Second, 100, 1000), zap.AddCaller()).Named(name)
	return nil
}

// ROS numbers its severities 10, 20, ... from debug, and zap -1, 0, ...
func zapLevel(severity C.rcl_log_severity_t) zapcore.Level {
	return zapcore.Level(int(severity)/10 - 2)
}
func rosLevel(level zapcore.Level) uint8 { return uint8(min(level+2, 5) * 10) }

func (n *Node) logLevel(name string) (zapcore.Level, error) {
	levels := C.rcl_get_zero_initialized_log_levels()
	if err := call(func() C.rcl_ret_t { return C.rcl_arguments_get_log_levels(&n.context.global_arguments, &levels) }); err != nil {
		return 0, err
	}
	defer C.rcl_log_levels_fini(&levels)
	level := zap.InfoLevel
	if levels.default_logger_level != C.RCUTILS_LOG_SEVERITY_UNSET {
		level = zapLevel(levels.default_logger_level)
	}
	for _, setting := range unsafe.Slice(levels.logger_settings, levels.num_logger_settings) {
		if C.GoString(setting.name) == name {
			level = zapLevel(setting.level)
		}
	}
	return level, nil
}

// rosout is a zap core that publishes each entry.
type rosout struct {
	zapcore.LevelEnabler
	text      zapcore.Encoder
	publisher *Publisher[logMessage]
}

func (r *rosout) With(fields []zapcore.Field) zapcore.Core {
	text := r.text.Clone()
	for _, f := range fields {
		f.AddTo(text)
	}
	return &rosout{r.LevelEnabler, text, r.publisher}
}

func (r *rosout) Check(entry zapcore.Entry, checked *zapcore.CheckedEntry) *zapcore.CheckedEntry {
	if r.Enabled(entry.Level) {
		return checked.AddCore(entry, r)
	}
	return checked
}

func (r *rosout) Write(entry zapcore.Entry, fields []zapcore.Field) error {
	line, err := r.text.EncodeEntry(entry, fields)
	if err != nil {
		return err
	}
	defer line.Free()
	r.publisher.Queue(&logMessage{
		Stamp: msg.TimeOf(entry.Time), Level: rosLevel(entry.Level), Name: entry.LoggerName,
		Msg:  strings.TrimSuffix(line.String(), "\n"),
		File: entry.Caller.TrimmedPath(), Function: entry.Caller.Function, Line: uint32(entry.Caller.Line),
	})
	return nil
}

func (*rosout) Sync() error { return nil }
